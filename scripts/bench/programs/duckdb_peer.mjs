// duckdb_peer.mjs FOLDER FILE K: the top pairs of a FIMI file by a self-join, as "a b count".
// FOLDER is where npm installed @duckdb/node-api.
import { createRequire } from "node:module";
import { resolve } from "node:path";

const [folder, path, top] = process.argv.slice(2);
const { DuckDBInstance } = createRequire(resolve(folder, "index.js"))("@duckdb/node-api");

const connection = await (await DuckDBInstance.create(":memory:")).connect();
const result = await connection.runAndReadAll(
  `WITH baskets AS (
     SELECT row_number() OVER ()::INTEGER AS basket, string_split(trim(line), ' ') AS items
     FROM read_csv($1, columns = {line: 'VARCHAR'}, header = false, auto_detect = false)),
   entries AS MATERIALIZED (SELECT basket, unnest(items)::INTEGER AS item FROM baskets)
   SELECT a.item, b.item, count(*) AS together
   FROM entries a JOIN entries b ON a.basket = b.basket AND a.item < b.item
   GROUP BY ALL ORDER BY together DESC LIMIT ${Number(top)}`,
  [path],
);
console.log(result.getRows().map((row) => row.join(" ")).join("\n"));

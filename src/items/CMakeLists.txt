crop_part(items SOURCES basket_writer.cpp dictionary.cpp item.cpp whole_baskets.cpp USES crop_base)

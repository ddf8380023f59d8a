crop_part(items SOURCES basket_writer.cpp dictionary.cpp item.cpp USES crop_base)

crop_part(parallel SOURCES fork_crew.cpp local_crew.cpp machine.cpp USES crop_base)

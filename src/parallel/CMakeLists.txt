crop_part(parallel SOURCES cgroups.cpp fork_crew.cpp local_crew.cpp machine.cpp thread_crew.cpp USES crop_base)

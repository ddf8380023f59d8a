#include "cli/commands.hpp"

int main(int argc, char** argv) { return crop::internal::run_program(argc, argv, {}); }

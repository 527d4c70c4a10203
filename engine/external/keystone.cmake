# Settings for keystone's own build. A toolchain file is the only way to pass them through cargo.

# It would take the first `python2.7` that it sees, even a dead shim.
find_program(PYTHON_EXECUTABLE NAMES python3 python REQUIRED)
# It would also compile the architectures that r2wars lacks.
set(LLVM_TARGETS_TO_BUILD "X86;ARM;AArch64;Mips" CACHE STRING "" FORCE)

# It asks for the old behaviour of policy CMP0051, which CMake 4 refuses and the build does not need.
# A macro cannot pass PUSH and POP on, and each file that uses them has a scope of its own anyway.
if(CMAKE_VERSION VERSION_GREATER_EQUAL 4 AND NOT COMMAND _cmake_policy)
  macro(cmake_policy)
    if(NOT "${ARGV}" MATCHES "CMP0051;OLD|^PUSH$|^POP$")
      _cmake_policy(${ARGV})
    endif()
  endmacro()
endif()

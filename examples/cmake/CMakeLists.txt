cmake_minimum_required(VERSION 3.18)
project(robertson C)

find_program(STIFFC stiffc REQUIRED)

# A library NAME, with its header NAME.h, made again whenever the model changes.
# Further arguments go to stiffc.
function(add_ode_library name model)
  get_filename_component(model "${model}" ABSOLUTE)
  add_custom_command(OUTPUT ${name}.c ${name}.h
                     COMMAND "${STIFFC}" "${model}" -o ${name}.c ${ARGN}
                     DEPENDS "${model}" VERBATIM)
  add_library(${name} "${CMAKE_CURRENT_BINARY_DIR}/${name}.c")
  target_include_directories(${name} PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
  target_link_libraries(${name} PUBLIC m)
endfunction()

add_ode_library(rober ../robertson.ode --method rosenbrock)

add_executable(main ../c/main.c)
target_link_libraries(main PRIVATE rober)

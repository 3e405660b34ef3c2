pipeline_library = static_library('pipeline',
  files(
    'bounds_violations.c', 'code.c', 'compiler.c', 'hot.c', 'link.c', 'program.c', 'routines.c', 'spirv_debug.c',
    'state.c', 'storage.c',
  ),
  c_args: isa_arguments['avx2'],
  dependencies: core,
)
core_libraries += pipeline_library

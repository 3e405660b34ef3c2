pipeline_library = static_library('pipeline',
  files(
    'bounds_violations.c', 'code.c', 'code_names.c', 'compiled_code.c', 'compiler.c', 'inlining.c', 'interpreted_code.c', 'link.c',
    'listing.c', 'program.c', 'routines.c', 'shader.c', 'site_keys.c', 'spirv_debug.c', 'state.c', 'tiers.c',
  ),
  c_args: isa_arguments['avx2'],
  dependencies: core,
)
core_libraries += pipeline_library

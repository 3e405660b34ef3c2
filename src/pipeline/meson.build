core_libraries += static_library('pipeline',
  files('code_cache.c', 'compiler.c', 'hot.c', 'link.c', 'program.c', 'routines.c', 'state.c'),
  c_args: isa_arguments['avx2'],
  dependencies: core,
)

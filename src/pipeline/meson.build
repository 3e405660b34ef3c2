core_libraries += static_library('pipeline',
  files(
    'code.c', 'code_cache.c', 'compiler.c', 'disk_cache.c', 'entry.c', 'hot.c', 'link.c', 'packing.c', 'program.c',
    'routines.c', 'state.c', 'storage.c', 'strays.c',
  ),
  c_args: isa_arguments['avx2'],
  dependencies: core,
)

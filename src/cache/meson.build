cache_library = static_library('cache',
  files(
    'disk_cache.c', 'entry.c', 'memory_cache.c', 'record.c', 'serialize.c',
  ),
  c_args: isa_arguments['avx2'],
  dependencies: core,
)
core_libraries += cache_library

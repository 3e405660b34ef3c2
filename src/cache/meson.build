cache_library = static_library('cache',
  files(
    'disk_cache.c', 'entry.c', 'memory_cache.c', 'record.c', 'serialize.c',
  ),
  c_args: scalar_arguments,
  dependencies: core,
)
core_libraries += cache_library

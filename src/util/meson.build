util_library = static_library('util',
  files(
    'arena.c', 'background.c', 'blocks.c', 'exit_wait.c', 'fallible_arena.c', 'holes.c', 'huge_pages.c',
    'lazy_memory.c', 'log.c', 'map.c', 'options.c', 'pool.c', 'team.c', 'trace.c',
  ),
  os_sources,
  dependencies: [core, dependency('libxxhash').partial_dependency(compile_args: true, includes: true)],
)
core_libraries += util_library

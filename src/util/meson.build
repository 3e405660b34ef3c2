util_library = static_library('util',
  files(
    'arena.c', 'blocks.c', 'build_id.c', 'cgroup.c', 'cpu.c', 'host_sanitizer.c', 'log.c', 'map.c', 'options.c',
    'pages.c', 'pool.c', 'stack.c', 'trace.c',
  ),
  dependencies: [core, dependency('libxxhash').partial_dependency(compile_args: true, includes: true)],
)
core_libraries += util_library

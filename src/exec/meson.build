core_libraries += static_library('exec',
  files(
    'counting.c', 'dispatch.c', 'draw.c', 'executor.c', 'hazards.c', 'launch.c', 'overlap.c', 'payload.c', 'query.c', 'queue.c',
    'timeline.c', 'watchdog.c',
  ),
  c_args: isa_arguments['avx2'],
  dependencies: core,
)

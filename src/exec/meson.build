exec_sources = files(
  'counting.c', 'dispatch.c', 'draw.c', 'executor.c', 'hazards.c', 'launch.c', 'overlap.c', 'payload.c', 'query.c',
  'queue.c', 'timeline.c', 'watchdog.c',
)
vector_code += {'exec': {'sources': exec_sources}}

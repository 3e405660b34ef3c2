harness_main = files('harness.c')
case_sources += files(
  'canvas.c', 'dispatch.c', 'harness.c', 'model.c', 'pixels.c', 'query_pools.c', 'shapes.c', 'submission.c',
  'targets.c',
)
case_shaders += files(
  'shaders/alpha_depth.frag', 'shaders/costly.frag', 'shaders/facing.frag', 'shaders/fetch.frag', 'shaders/flat.frag',
  'shaders/frag_coord.frag', 'shaders/holes.frag', 'shaders/linear.frag', 'shaders/ones.frag', 'shaders/plain.vert',
  'shaders/slopes.frag', 'shaders/smooth.frag',
)

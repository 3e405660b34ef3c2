harness_main = files('full_device.c', 'harness.c') + [
  custom_target(input: ['list_features.py', vk_xml], output: 'feature_structures.c', command: [python, '@INPUT@', '@OUTPUT@']),
]
case_sources += harness_main
case_sources += files(
  'canvas.c', 'capture.c', 'dispatch.c', 'draw_state.c', 'frame.c', 'model.c', 'pixels.c', 'query_pools.c', 'samples.c',
  'shapes.c', 'state_commands.c', 'state_pipeline.c', 'submission.c', 'targets.c',
)
case_shaders += files(
  'shaders/alpha_depth.frag', 'shaders/costly.frag', 'shaders/facing.frag', 'shaders/fetch.frag', 'shaders/flat.frag',
  'shaders/frag_coord.frag', 'shaders/holes.frag', 'shaders/linear.frag', 'shaders/numbered.vert', 'shaders/ones.frag',
  'shaders/plain.vert', 'shaders/slopes.frag', 'shaders/smooth.frag', 'shaders/spread_samples.comp',
)

groups = [
  'advanced_blending', 'alpha_shortcuts', 'blending', 'clears', 'color_writes', 'depth_clamps', 'depth_ranges', 'depth_stencil',
  'implicit_samples', 'local_reads', 'ordered_access', 'resolves',
]
case_groups += {'output': groups}

case_shaders += files(
  'shaders/bytes.frag', 'shaders/doubled.frag', 'shaders/exported.frag', 'shaders/found.frag',
  'shaders/four_outputs.frag', 'shaders/halved.frag', 'shaders/halved_samples.frag', 'shaders/halved_texel.frag',
  'shaders/pixel_ordered.frag', 'shaders/pixel_unordered.frag', 'shaders/sample_ordered.frag',
  'shaders/sample_unordered.frag', 'shaders/stepped.frag', 'shaders/two_from_two.frag', 'shaders/two_sources.frag',
)

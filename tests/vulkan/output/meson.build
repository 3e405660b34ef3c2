groups = [
  'advanced_blending', 'blending', 'clears', 'depth_stencil',
]
case_groups += {'output': groups}

case_shaders += files(
  'shaders/doubled.frag',
)

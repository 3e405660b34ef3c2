groups = [
  'compressed', 'cubes', 'sampling', 'storage_images',
]
case_groups += {'texture': groups}

case_shaders += files(
  'shaders/bindless.frag', 'shaders/cube.frag', 'shaders/fill_image.comp', 'shaders/gradients.frag',
  'shaders/sample.frag', 'shaders/store_blocks.comp', 'shaders/wide_texels.comp',
)

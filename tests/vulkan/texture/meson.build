groups = [
  'compressed', 'cubes', 'linear_filters', 'lod_queries', 'lookups', 'sampling', 'storage_images', 'storage_views',
  'texel_access', 'ycbcr',
]
groups += ['astc']
case_groups += {'texture': groups}
case_sources += files('reference_sampler.c', 'texels.c')

case_shaders += files(
  'shaders/bindless.frag', 'shaders/copy_texels.comp', 'shaders/cube.frag', 'shaders/fill_image.comp',
  'shaders/gradients.frag', 'shaders/lookups.comp', 'shaders/query_lod.frag', 'shaders/sample.frag',
  'shaders/sample_points.comp', 'shaders/storage_views.comp', 'shaders/store_blocks.comp', 'shaders/wide_texels.comp',
  'shaders/ycbcr.comp',
)

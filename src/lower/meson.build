lower_library = static_library('lower',
  files(
    'advanced_blending.c', 'blending.c', 'compute.c', 'cubes.c', 'depth_stencil.c', 'elementary.c', 'filtering.c', 'fragment.c',
    'geometry.c', 'images.c', 'interpolation.c', 'sampling.c', 'stage.c', 'tessellation.c', 'texels.c',
    'vertex.c', 'ycbcr.c',
  ),
  c_args: isa_arguments['avx2'],
  dependencies: core,
)
core_libraries += lower_library

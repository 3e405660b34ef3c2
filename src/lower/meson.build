lower_library = static_library('lower',
  files(
    'elementary.c', 'holes.c',
    'output/advanced_blending.c', 'output/blending.c', 'output/depth_stencil.c',
    'stage/compute.c', 'stage/fragment.c', 'stage/geometry.c', 'stage/interpolation.c', 'stage/ray.c',
    'stage/coarse.c', 'stage/stage.c', 'stage/tessellation.c', 'stage/vertex.c',
    'texture/byte_filters.c', 'texture/compressed.c', 'texture/cubes.c', 'texture/filtering.c', 'texture/images.c',
    'texture/levels.c', 'texture/routine_calls.c', 'texture/sampling.c', 'texture/sites.c', 'texture/sparse.c',
    'texture/taps.c', 'texture/texels.c', 'texture/ycbcr.c',
  ),
  c_args: scalar_arguments,
  dependencies: core,
)
core_libraries += lower_library

raster_sources = files(
  'bins.c', 'raster.c', 'scheduler.c', 'tile_plan.c',
  'geometry/amplification.c', 'geometry/assembly.c', 'geometry/binner.c', 'geometry/binning.c',
  'geometry/clipping.c', 'geometry/feedback.c', 'geometry/geometry.c', 'geometry/mesh.c', 'geometry/pieces.c',
  'geometry/primitives.c', 'geometry/tessellator.c',
  'tile/coarse.c', 'tile/conservative.c', 'tile/discard_rectangles.c',
  'tile/deferral.c', 'tile/hiz.c', 'tile/quad_rows.c', 'tile/tile.c', 'tile/tile_buffer.c',
)

raster_kernels = files('geometry/culling.c', 'tile/rasterize.c')
vector_code += {'raster': {'sources': raster_sources + raster_kernels, 'c_args': ['-O3']}}
avx512_sources += raster_kernels

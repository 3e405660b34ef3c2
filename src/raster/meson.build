raster_kernels = []
foreach isa, arguments : isa_arguments
  raster_kernels += static_library('raster_' + isa, files('geometry/culling.c', 'tile/rasterize.c'),
    c_args: arguments + ['-O3'],
    dependencies: core,
  )
endforeach

raster_library = static_library('raster',
  files(
    'bins.c', 'raster.c', 'scheduler.c', 'tile_plan.c',
    'geometry/amplification.c', 'geometry/assembly.c', 'geometry/binner.c', 'geometry/binning.c',
    'geometry/clipping.c', 'geometry/feedback.c', 'geometry/geometry.c', 'geometry/mesh.c', 'geometry/pieces.c',
    'geometry/primitives.c', 'geometry/tessellator.c',
    'tile/coarse.c', 'tile/conservative.c', 'tile/discard_rectangles.c',
    'tile/deferral.c', 'tile/hiz.c', 'tile/quad_rows.c', 'tile/tile.c', 'tile/tile_buffer.c',
  ),
  c_args: isa_arguments['avx2'] + ['-O3'],
  dependencies: core,
)
core_libraries += [raster_library, raster_kernels]

raster_kernels = []
foreach isa, arguments : isa_arguments
  raster_kernels += static_library('raster_' + isa, files('culling.c', 'rasterize.c'),
    c_args: arguments + ['-O3'],
    dependencies: core,
  )
endforeach

raster_library = static_library('raster',
  files(
    'amplification.c', 'assembly.c', 'binning.c', 'bins.c', 'clipping.c', 'deferral.c', 'depth_bounds.c', 'geometry.c',
    'raster.c', 'shapes.c', 'tessellator.c', 'tile.c', 'tile_buffer.c',
  ),
  c_args: isa_arguments['avx2'] + ['-O3'],
  dependencies: core,
)
core_libraries += [raster_library, raster_kernels]

image_libraries = [
  # These answer queries that come before the CPU has been checked.
  static_library('image_formats', files('format.c', 'format_features.c', 'layout.c'), dependencies: core),
  static_library('image_texels',
    files(
      'blit.c', 'blit_fast.c', 'clear.c', 'copy.c', 'pieces.c', 'resolve.c', 'srgb.c', 'texel.c', 'texel_run.c',
    ),
    c_args: isa_arguments['avx2'],
    dependencies: core,
  ),
]
core_libraries += image_libraries

image_libraries = [
  static_library('image_texels',
    files(
      'astc_sequence.c', 'blit.c', 'blit_fast.c', 'bptc.c', 'clear.c', 'codec_astc.c', 'codec_bc6h.c', 'codec_bc7.c',
      'codec_etc2.c', 'codec_s3tc.c', 'copy.c', 'decode.c', 'pieces.c', 'resolve.c', 'srgb.c', 'texel.c', 'texel_run.c',
    ),
    c_args: isa_arguments['avx2'],
    dependencies: core,
  ),
  # These answer queries that come before the CPU has been checked.
  static_library('image_formats', files('format.c', 'format_features.c', 'layout.c'), dependencies: core),
]
core_libraries += image_libraries

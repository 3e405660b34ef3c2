image_sources = files(
  'blit.c', 'blit_fast.c', 'blit_staged.c', 'block_cache.c', 'clear.c', 'copy.c', 'decoded_copy.c', 'resolve.c',
  'split.c', 'srgb.c', 'texel.c', 'texel_run.c',
  'codec/astc.c', 'codec/astc_hdr.c', 'codec/astc_sequence.c', 'codec/bc6h.c', 'codec/bc7.c', 'codec/bptc.c',
  'codec/decode.c', 'codec/etc2.c', 'codec/s3tc.c',
)
vector_code += {'image': {'sources': image_sources}}

# These answer queries that come before the CPU has been checked.
image_formats = static_library('image_formats', files('format.c', 'format_features.c', 'layout.c'), dependencies: core)
core_libraries += image_formats

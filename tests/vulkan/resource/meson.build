groups = [
  'allocations', 'format_queries', 'host_access', 'imported_ends', 'private_data', 'sparse_binding', 'sparse_buffers',
  'sparse_images',
]
case_groups += {'resource': groups}
case_sources += files('objects.c', 'sparse.c')
case_shaders_1_3 += files(
  'shaders/last_bytes.comp', 'shaders/sparse_lookups.comp', 'shaders/sparse_stores.comp', 'shaders/sparse_words.comp',
)
case_shaders += files('shaders/last_vertices.vert', 'shaders/counted_over.frag')

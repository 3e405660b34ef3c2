groups = [
  'allocations', 'format_queries', 'host_access', 'imported_ends', 'private_data', 'sparse_binding',
]
case_groups += {'resource': groups}
case_sources += files('objects.c')
case_shaders_1_3 += files('shaders/last_bytes.comp')
case_shaders += files('shaders/last_vertices.vert')

groups = [
  'allocations', 'format_queries', 'host_access', 'private_data',
]
case_groups += {'resource': groups}
case_sources += files('objects.c')

# These are linked with util/, since the two use each other.
os_sources = files(
  'build_id.c', 'cgroup.c', 'cpu.c', 'host_sanitizer.c', 'pages.c', 'stack.c',
)

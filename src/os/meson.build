# These are linked with util/, since the two use each other.
os_sources = files(
  'build_id.c', 'cgroup.c', 'cpu.c', 'tsan.c', 'pages.c', 'stack.c',
)

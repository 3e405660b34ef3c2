# These are linked with util/, since the two use each other.
os_sources = files(
  'affinity.c', 'cgroup.c', 'cpu.c', 'cpuid.c', 'file.c', 'interprocess.c', 'library.c', 'pages.c', 'thread.c',
  'tsan.c',
)

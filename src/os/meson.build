# These are linked with util/, since the two use each other.
os_sources = files(
  'cgroup.c', 'cpu.c', 'file.c', 'library.c', 'pages.c', 'thread.c', 'tsan.c',
)

"""Steps, and the driver that runs them on workers.

steps.py     what a step is; start here
buffers.py   where a step keeps bytes until it has enough
driver.py    feeds the steps, and keeps their results in order
workers.py   a pool of workers, which threads.py or processes.py makes
machine.py   how many workers fit the cores and the memory
meter.py     counts tasks for the progress line

All the steps of one call share one pool of --jobs workers. With the kernel these are threads,
because the kernel releases Python's global lock (the GIL). Without it they are forked processes.
A child could inherit a lock that another thread holds, so we fork only if Linux or macOS reports
that there is no other thread. Small tasks are done without a worker.

Input is read on the caller's thread. A caller's iterator may block, so the driver finishes all its
tasks before it asks for the next chunk, unless `read_ahead` is set. The commands do set it, and
never block on an idle pipe: they pass in an empty chunk now and then, which lets the driver pass on
finished work and move the progress line.
"""

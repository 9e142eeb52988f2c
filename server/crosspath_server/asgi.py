"""What `serve` runs: the WSGI application in a few threads, behind a gate that does the waiting."""

import gc
import os

from django.urls import reverse
from granian.utils.proxies import wrap_asgi_with_proxy_headers

from crosspath_server import wsgi
from crosspath_server.hosting.gate import Gate
from crosspath_server.hosting.uploads import Threads

_THREADS = 6

application = Gate(Threads(wsgi.application, _THREADS))
if proxies := os.environ.get("CROSSPATH_PROXIES"):
    application = wrap_asgi_with_proxy_headers(application, proxies)

# The libraries hold 300,000 objects for good. Searching them for garbage again and again would add
# a tenth of a second or more to some page or upload.
reverse("home")  # This imports every view.
gc.freeze()

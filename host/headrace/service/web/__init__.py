"""The pages, the JSON report, /metrics and /healthz."""

from headrace.service.web.app import create_app as create_app
from headrace.service.web.login import PageAccess as PageAccess

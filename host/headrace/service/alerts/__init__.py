"""Alerts: from alarms to messages that reach a site's contacts."""

from headrace.service.alerts.channels import check_contacts as check_contacts
from headrace.service.alerts.runner import Alerts as Alerts

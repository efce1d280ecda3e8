"""Stands in for RealtimeKit on a private bus, and prints each request that the real one would grant."""

import os
import resource

from jeepney import HeaderFields, MessageType, new_error, new_method_return
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

PROPERTIES = {"MaxRealtimePriority": ("i", 7), "RTTimeUSecMax": ("x", 200_000)}


def is_allowed(process, thread, priority):
    _, hard_us = resource.prlimit(process, resource.RLIMIT_RTTIME)
    is_limited = 0 <= hard_us <= PROPERTIES["RTTimeUSecMax"][1]
    is_modest = priority <= PROPERTIES["MaxRealtimePriority"][1]
    return is_limited and is_modest and os.path.exists(f"/proc/{process}/task/{thread}")


bus = open_dbus_connection("SYSTEM")
bus.send_and_get_reply(message_bus.RequestName("org.freedesktop.RealtimeKit1"))
print("ready", flush=True)
while True:
    call = bus.receive()
    if call.header.message_type != MessageType.method_call:
        continue
    method = call.header.fields[HeaderFields.member], call.header.fields.get(HeaderFields.signature)
    if method == ("Get", "ss"):
        bus.send(new_method_return(call, "v", (PROPERTIES[call.body[1]],)))
    elif method == ("MakeThreadRealtimeWithPID", "ttu") and is_allowed(*call.body):
        # Any user may set this policy, and it shows when the program takes it back.
        os.sched_setscheduler(call.body[1], os.SCHED_BATCH, os.sched_param(0))
        print(call.body[1], flush=True)
        bus.send(new_method_return(call))
    else:
        bus.send(new_error(call, "org.freedesktop.DBus.Error.AccessDenied"))

"""A simulated PLC on a real OPC UA server, on loopback, for opcua_machine.py to drive.

    python examples/opcua_plc.py --port 4840 --seconds 3

It works on whatever is written to Order, and then copies that to Done. Set Fault with any OPC UA client, and it drops
its work until Fault is cleared.
"""

import argparse
import asyncio
import time
from contextlib import suppress

from asyncua import Server


class Plc:
    def __init__(self, port: int, seconds: float) -> None:
        self.url = f"opc.tcp://127.0.0.1:{port}"
        self.seconds = seconds
        self.made: list[str] = []
        self.ready = asyncio.Event()

    async def run(self) -> None:
        server = Server()
        await server.init()
        server.set_endpoint(self.url)
        namespace = await server.register_namespace("urn:example:press")
        press = await server.nodes.objects.add_object(namespace, "Press")
        self.order, self.done, self.fault = [
            await press.add_variable(f"ns={namespace};s={name}", f"{namespace}:{name}", value)
            for name, value in (("Order", ""), ("Done", ""), ("Fault", False))
        ]
        await self.order.set_writable()
        await self.fault.set_writable()
        async with server:
            print(f"The PLC is at {self.url}.", flush=True)
            self.ready.set()
            await self._scan_for_ever()

    async def _scan_for_ever(self) -> None:
        working_on, began = "", 0.0
        while True:
            await asyncio.sleep(0.02)
            if await self.fault.read_value():
                await self.order.write_value("")
            order = await self.order.read_value()
            if order != working_on:
                working_on, began = order, time.monotonic()
            elif order and order != await self.done.read_value() and time.monotonic() - began >= self.seconds:
                self.made.append(order)
                await self.done.write_value(order)
                print(f"Made {order}.", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--port", type=int, default=4840)
    parser.add_argument("--seconds", type=float, default=3, help="how long each operation takes")
    arguments = parser.parse_args()
    with suppress(KeyboardInterrupt):
        asyncio.run(Plc(arguments.port, arguments.seconds).run())

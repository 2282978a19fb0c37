"""A machine agent that drives a PLC through OPC UA. It needs `pip install 'flowshop-agents[opcua]'`.

flowshop serve examples/compose/shop.json --real
python examples/opcua_plc.py
python examples/opcua_machine.py Cut-1 opc.tcp://127.0.0.1:4840
"""

import argparse
import asyncio
import sys
from contextlib import suppress

from asyncua import Client
from spade.behaviour import PeriodicBehaviour

from flowshop import api
from flowshop.agents import MachineAgent, MachineOperation

POLL_SECONDS = 0.1


class Press(MachineAgent):
    class WatchFault(PeriodicBehaviour):
        """Reports each change of the PLC's Fault flag. Its first report catches up on what the agent has missed."""

        reported: bool | None = None

        async def run(self) -> None:
            fault = await self.agent.fault.read_value()
            if fault != self.reported:
                with suppress(api.Refused):  # the floor has reported it first
                    await (self.agent.broke() if fault else self.agent.repaired())
                self.reported = fault

        async def on_end(self) -> None:
            await self.agent.stop()  # without its PLC, the machine must get no more work

    def __init__(self, machine: str, plc: Client, **where) -> None:
        super().__init__(machine, **where)
        self.plc = plc

    async def setup(self) -> None:
        namespace = await self.plc.get_namespace_index("urn:example:press")
        self.order, self.done, self.fault = (
            self.plc.get_node(f"ns={namespace};s={name}") for name in ("Order", "Done", "Fault")
        )
        self.add_behaviour(self.WatchFault(POLL_SECONDS))

    async def on_operation(self, operation: MachineOperation) -> None:
        # The id is the same after a restart, so the PLC carries on, and makes nothing twice.
        print(f"{'Starting' if operation.is_new else 'Following'} {operation.job}.", flush=True)
        await self.order.write_value(operation.id)
        while await self.done.read_value() != operation.id:
            await asyncio.sleep(POLL_SECONDS)
        await self.finished()


async def main(machine: str, url: str, **where: str) -> None:
    async with Client(url) as plc:
        press = Press(machine, plc, **where)
        await press.start()
        print(f"This agent speaks for {machine}. Ctrl-C stops it.", flush=True)
        try:
            await press.wait_until_stopped()
        finally:
            await press.stop()
    sys.exit("The PLC no longer answers.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("machine")
    parser.add_argument("url", help="the PLC's OPC UA endpoint")
    parser.add_argument("--state", default=".flowshop", help="the shop's folder, if it runs on this computer")
    parser.add_argument("--server", help="or else its XMPP server, as HOST:PORT")
    parser.add_argument("--credentials", help="with --server: the folder that `flowshop credentials` wrote")
    try:
        asyncio.run(main(**vars(parser.parse_args())))
    except (api.FlowshopError, OSError) as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        pass

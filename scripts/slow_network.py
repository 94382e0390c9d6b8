"""Network namespaces joined by a router that delays every IP packet.

It uses TUN devices, since not every kernel has netem. They offload segmentation as a network card does, so TCP sees the
usual segments of 1,500 bytes while the router handles a burst of them at once, and adds delay alone.
"""

import collections
import fcntl
import os
import select
import struct
import subprocess
import threading
import time
from typing import Self

TUNSETIFF, IFF_TUN, IFF_NO_PI, IFF_VNET_HDR = 0x400454CA, 0x0001, 0x1000, 0x4000
TUNSETOFFLOAD, TUN_F_CSUM, TUN_F_TSO4 = 0x400454D0, 0x01, 0x02
OFFLOAD_HEADER = 10
TCP, SYN, ACK = 6, 0x02, 0x10


def opens_connection(packet: memoryview) -> bool:
    flags = packet[4 * (packet[0] & 15) + 13] if packet[9] == TCP else 0
    return flags & (SYN | ACK) == SYN


class SlowNetwork:
    def __init__(self, hosts: int, delay: float) -> None:
        self.hosts, self.delay, self.lost = range(hosts), delay, 0
        self.carried = 0  # Packets that have reached their host.
        self.firewalled = set()  # The hosts that no connection gets in to.
        self._devices, self._cut_off, self._healed_at, self._open = [], set(), 0, True
        self._router = threading.Thread(target=self._route, daemon=True)

    def __enter__(self) -> Self:
        try:
            for host in self.hosts:
                self._add(host)
        except BaseException:
            self.__exit__()
            raise
        self._router.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._open = False
        if self._router.is_alive():
            self._router.join()
        for host, device in enumerate(self._devices):
            os.close(device)
            subprocess.run(["ip", "netns", "delete", self._name(host)], check=False)

    @staticmethod
    def address(host: int) -> str:
        return f"10.77.0.{host + 1}"

    def inside(self, host: int) -> list[str]:
        """What to put before a command to run it on that host."""
        return ["ip", "netns", "exec", self._name(host)]

    def cut_off(self, hosts: set[int], seconds: float) -> None:
        """From now and for that long, loses every packet between those hosts and the others."""
        self._cut_off, self._healed_at = set(hosts), time.monotonic() + seconds

    @staticmethod
    def _name(host: int) -> str:
        return f"pl{os.getpid()}-{host}"

    def _add(self, host: int) -> None:
        name, device = self._name(host), os.open("/dev/net/tun", os.O_RDWR)
        self._devices.append(device)
        fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH", name.encode(), IFF_TUN | IFF_NO_PI | IFF_VNET_HDR))
        fcntl.ioctl(device, TUNSETOFFLOAD, TUN_F_CSUM | TUN_F_TSO4)
        for command in (
            f"netns add {name}",
            f"link set {name} netns {name}",
            f"-n {name} link set lo up",
            f"-n {name} address add {self.address(host)}/24 dev {name}",
            f"-n {name} link set {name} up",
        ):
            subprocess.run(["ip", *command.split()], check=True)

    def _route(self) -> None:
        on_the_way = collections.deque()
        while self._open:
            wait = max(0, on_the_way[0][0] - time.monotonic()) if on_the_way else 0.1
            for device in select.select(self._devices, [], [], wait)[0]:
                frame = os.read(device, OFFLOAD_HEADER + 65536)
                packet = memoryview(frame)[OFFLOAD_HEADER:]
                source, target = self._devices.index(device), packet[19] - 1
                if packet[0] >> 4 != 4 or target not in self.hosts:
                    continue
                if target in self.firewalled and opens_connection(packet):
                    continue
                if time.monotonic() < self._healed_at and (source in self._cut_off) != (target in self._cut_off):
                    self.lost += 1
                else:
                    on_the_way.append((time.monotonic() + self.delay, target, frame))
            while on_the_way and on_the_way[0][0] <= time.monotonic():
                _, target, frame = on_the_way.popleft()
                os.write(self._devices[target], frame)
                self.carried += 1

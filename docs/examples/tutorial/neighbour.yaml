# The neighbour: gNB 1, with the simulated host. It dials your gNB.
node: { plmn: "001-01", id: 1, idBits: 22, amfRegions: [2] }
trackingAreas:
  - { tac: 1, slices: [{ sst: 1 }] }
cells:
  - { id: 1, pci: 1, tac: 1, band: 78, arfcn: 626748, ssbArfcn: 627264, duplex: tdd, scsKhz: 30, prbs: 106 }
xn:
  transport: udp
  udpPort: 19901
  peers:
    - { address: 127.0.0.1, udpPort: 19902 }

# Your gNB: gNB 2, whose decisions come from your host.
node: { plmn: "001-01", id: 2, idBits: 22, amfRegions: [2] }
trackingAreas:
  - { tac: 1, slices: [{ sst: 1 }] }
cells:
  - { id: 1, pci: 2, tac: 1, band: 78, arfcn: 626748, ssbArfcn: 627264, duplex: tdd, scsKhz: 30, prbs: 106 }
xn:
  transport: udp
  udpPort: 19902
  accept: [127.0.0.1]
host: grpc

node: { type: gnb, plmn: "001-01", id: 2, idBits: 22, amfRegions: [2] }
trackingAreas:
  - { tac: 1, slices: [{ sst: 1 }] }
cells: # nr:001-01:32769
  - { id: 1, pci: 2, tac: 1, band: 78, arfcn: 632628, duplex: tdd, scsKhz: 30, prbs: 106 }
xn:
  transport: udp # works on any kernel
  listen: [172.29.38.202]
  accept: [172.29.38.0/24]

ipv6: true
config:
  node: { type: ng-enb, plmn: "310-410", id: 1048575, idBits: 20 }
  trackingAreas: [{ tac: 16777215, slices: [{ sst: 2, sd: "000010" }, { sst: 3, sd: "0001e3" }] }]
  cells: [{ id: 1, pci: 1, tac: 16777215, band: 3, arfcn: 1300, ulArfcn: 19300, duplex: fdd, prbs: 100 }]
  capacity: { ues: 2000000 }
  xn: { transport: udp, listen: ["::"], accept: ["fd00::/8"] }
podSecurityContext: { runAsUser: null, runAsGroup: null, fsGroup: null }
networkPolicy: { enabled: false }

# As release 0.1.0 shipped it.
web: 8073
stations:
  - name: hf
    radio: { model: skanti, path: /dev/ttyUSB0, baudRate: 2400 }
    modem:
      model: hal
      path: /dev/ttyUSB1
      settings: { mycall: N0CALL, baud: 45.45 }
    listen: { rigctld: 4532, flrig: 12345, ardop: 8515, text: 4540 }
    transmit:
      maxKeySeconds: 300
      ranges: [[7000000, 7200000], [14000000, 14350000]]
    profiles:
      contest: { dataMode: baudot, baud: 75 }
      mail: { dataMode: clover }
    macros:
      CQ: "CQ CQ DE {mycall} {mycall} K\n"

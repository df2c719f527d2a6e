# The plugin beside a keyer. For real devices, replace each "sim" by a serial port.
plugins: [./plugin.js]
web: 8073
stations:
  - radio: { model: serial-ptt, path: sim, settings: { pttLine: rts } }
    modem: { model: microfsk, path: sim }
    listen: { rigctld: 4532, flrig: 12345, text: 4540 }
    transmit: { keyRadio: true }

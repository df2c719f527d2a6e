// PTT by a transistor on a serial port's RTS or DTR line, for a radio that has no remote control.
import { CONTRACT_VERSION, RigportError, SettingStore, StatusReporter } from '@rigport/core';

const LINES_LOW = { dtr: false, rts: false };

const description = {
  model: 'serial-ptt',
  manufacturer: 'Home-made',
  name: 'PTT on a control line',
  role: 'radio',
  evidence: 'simulator',
  line: { baudRate: 9600, dataBits: 8, parity: 'none', stopBits: 1, controlLines: LINES_LOW },
  baudRates: [9600],
  capabilities: ['ptt'],
  settings: {
    pttLine: { type: 'string', enum: ['rts', 'dtr'], default: 'rts', help: 'The line that keys the radio' },
  },
};

async function open(transport) {
  const status = new StatusReporter();
  transport.on('close', (error) => status.reportClosed(error));

  // Calls take effect in their order, so that a stop is never overtaken by the key-up before it.
  let lastChange = Promise.resolve();
  function setKey(keyed) {
    const change = lastChange.then(async () => {
      if (keyed) status.report({ transmitting: true });
      await transport.setControlLines({ ...LINES_LOW, [settings.get('pttLine')]: keyed });
      status.report({ transmitting: keyed });
    });
    lastChange = change.catch(() => undefined);
    return change;
  }

  const refuseWhileKeyed = () => {
    if (status.state.transmitting) throw new RigportError('rejected', 'unkey before choosing another line');
  };
  const settings = new SettingStore(() => description, { pttLine: refuseWhileKeyed }, {});

  await setKey(false);
  return {
    description,
    status,
    settings,
    ptt: { set: setKey },
    stopTransmitting: () => setKey(false),
    async close() {
      await setKey(false).catch(() => undefined);
      await transport.close();
    },
  };
}

/** A radio that is keyed while either line is high. */
function simulator({ violation }) {
  let lines = LINES_LOW;
  return {
    controlLinesChanged: (now) => (lines = now),
    receive: () => violation('the port carries no data'),
    observe: () => ({ transmitting: lines.rts || lines.dtr }),
    powerCycle: () => undefined,
  };
}

export default { contractVersion: CONTRACT_VERSION, description, open, loadSimulator: async () => simulator };

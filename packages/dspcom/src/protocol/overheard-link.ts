import { POLL_FINAL, type Ax25Frame } from './ax25.js';
import { DISC, DM, SABM, UA } from './monitor.js';

/**
 * What the monitor shows of one link, since the firmware forgets its own counts when the link ends. A frame that the
 * monitor misses can only make the count too low.
 */
export class OverheardLink {
  acknowledgedFrames = 0;
  /** The other station has sent DISC, and our UA has not left yet. */
  owesFarewell = false;
  /** The other station has called anew, and so counts from 0 again. */
  wasReset = false;

  private sentFrames = 0;
  private isOver = false;

  fromUs({ control, path }: Ax25Frame): void {
    if (path.some(({ marked }) => marked)) return;
    if ((control & ~POLL_FINAL) === UA) this.owesFarewell = false;
    const isData = (control & 1) === 0;
    if (isData && ((control >> 1) & 7) === (this.sentFrames & 7)) this.sentFrames++;
  }

  fromPeer({ control, path }: Ax25Frame): void {
    // A frame may be heard at every hop. The firmware takes only the last digipeater's.
    if (!path.every(({ marked }) => marked) || this.isOver) return;
    const type = control & ~POLL_FINAL;
    this.owesFarewell = type === DISC;
    this.wasReset = type === SABM && this.acknowledgedFrames > 0;
    this.isOver = type === DISC || type === DM || this.wasReset;
    const isNumbered = (control & 3) !== 3;
    const acknowledged = this.acknowledgedFrames + (((control >> 5) - this.acknowledgedFrames) & 7);
    if (isNumbered && acknowledged <= this.sentFrames) this.acknowledgedFrames = acknowledged;
  }
}

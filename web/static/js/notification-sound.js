const SAMPLE_RATE = 22050; // Hz
const NOTES = [659, 880]; // Hz: E5 and A5
const NOTE_SECONDS = 0.26;

/** Two soft notes, as a WAV file. An audio element fails quietly where a browser allows no sound yet. */
function chimeUrl() {
  const perNote = Math.round(SAMPLE_RATE * NOTE_SECONDS);
  const samples = Int16Array.from({ length: NOTES.length * perNote }, (_, index) => {
    const t = (index % perNote) / SAMPLE_RATE;
    return 12000 * Math.min(1, 200 * t) * (1 - t / NOTE_SECONDS) ** 2 * Math.sin(2 * Math.PI * NOTES[Math.floor(index / perNote)] * t);
  });
  const format = Uint32Array.of(16, 0x10001, SAMPLE_RATE, 2 * SAMPLE_RATE, 0x100002);
  const parts = ["RIFF", Uint32Array.of(36 + samples.byteLength), "WAVEfmt ", format, "data", Uint32Array.of(samples.byteLength), samples];
  return URL.createObjectURL(new Blob(parts, { type: "audio/wav" }));
}

const audio = new Audio(chimeUrl());

/** Resolves to whether the browser's autoplay policy allowed the sound. */
export const playChime = () => audio.play().then(() => true, () => false);

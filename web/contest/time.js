// Times, by the server's clock, since a player's may be wrong.

let serverAheadMs = 0;

/** @param {string | null} header An answer's Date, which is cut to whole seconds. */
export function setServerTime(header) {
  const ahead = Date.parse(header ?? "") + 500 - Date.now();
  if (Math.abs(ahead - serverAheadMs) > 1500) serverAheadMs = ahead;
}

export const now = () => Date.now() + serverAheadMs;

/** With this browser's time zone. @param {string} time */
export const timeText = (time) =>
  new Date(time).toLocaleString([], { year: "numeric", month: "short", day: "numeric", hour: "numeric", minute: "2-digit", timeZoneName: "short" });

/** @param {string} deadline */
export function timeLeft(deadline) {
  const seconds = Math.max(0, Math.ceil((Date.parse(deadline) - now()) / 1000));
  const [days, hours] = [Math.floor(seconds / 86_400), Math.floor(seconds / 3600) % 24];
  const [minutes, rest] = [Math.floor(seconds / 60) % 60, seconds % 60].map((part) => `${part}`.padStart(2, "0"));
  return days ? `${days} d ${hours} h left` : `${hours ? `${hours}:` : ""}${minutes}:${rest} left`;
}

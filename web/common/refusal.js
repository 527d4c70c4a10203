// Why the server or the engine gives no answer.

export class Refusal extends Error {
  /** @param {string} cause @param {number} status As in HTTP. @param {Message[]} messages The assembler's. */
  constructor(cause, status, messages = []) {
    const first = messages.find((one) => !one.warning);
    super(first ? `${first.line ? `line ${first.line}: ` : ""}${first.cause}` : cause);
    this.status = status;
    this.messages = messages;
  }
}

/** @param {unknown} error @param {number[]} statuses @returns {error is Refusal} */
export const isRefusal = (error, ...statuses) => error instanceof Refusal && statuses.includes(error.status);

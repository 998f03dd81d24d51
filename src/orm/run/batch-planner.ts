import { refuse } from '../errors.ts'
import { Session } from './session.ts'
import { joinWork, type Work } from './work.ts'

/** Work that waits for its batch, as `b.Post.insert(…)` gives it. */
export class Plan<Answer = unknown> {
  readonly '~work': Work<Answer>

  constructor(work: Work<Answer>) {
    this['~work'] = work
  }
}

function unplannable(): never {
  return refuse('This takes more than one step, so it cannot be part of a batch.')
}

/** The session of `db.batch`. It gives a plan where another session would run the work. */
export class BatchPlanner extends Session {
  readonly atomic = true
  override readonly planning = true
  readonly #made = new Set<unknown>()
  readonly run = unplannable
  readonly transaction = unplannable
  readonly withClient = unplannable
  readonly using = unplannable

  override submit<Answer>(make: () => Work<Answer>): Plan<Answer> {
    const plan = new Plan(make())
    this.#made.add(plan)
    return plan
  }

  /** The plans as one piece of work. Leaving one out is refused, as it would silently never run. */
  gather(plans: unknown): Work<unknown> {
    if (!Array.isArray(plans) || !plans.every((plan) => this.#made.has(plan))) {
      refuse(
        'The function of db.batch must return a list of plans made from its own argument, and cannot be async.',
      )
    }
    if (new Set(plans).size < this.#made.size) {
      refuse('A plan was made but left out of the list that db.batch was given.')
    }
    return joinWork(plans.map((plan: Plan) => plan['~work']))
  }
}

import { createConnection } from 'mysql2/promise'
import { mysql } from 'skep/orm/mysql'
import { connect, defineSchema, f } from 'skep/orm'
const c = await createConnection('mysql://root@127.0.0.1/test')
const db = connect(defineSchema({Post:{id:f.id(), at:f.datetime().index(), tags:f.manyToMany('Tag',{reverse:'posts'})},Tag:{id:f.id(),name:f.string(40).unique()}},{tablePrefix:'cost_'}), mysql(c))
const n = async()=>Number((await c.query("SHOW SESSION STATUS LIKE 'Rows_read'"))[0][0].Value)
const q = db.Post.filter({tags__name__endswith:'g 77'}).orderBy('-at').limit(20)
const a=await n(); await q.all(); console.log(await n()-a, await q.explain()); await c.end()
